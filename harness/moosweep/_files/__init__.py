"""Files that people bring or take away: text, CSV for spreadsheets, and folders of runs."""
