"""Files that people bring or take away: text, fronts, other tools' layouts."""
