"""moocore, eaf and PISA end a set with an empty or comment line. In a spreadsheet, an empty row means nothing."""

from moosweep._formats.options import Options
from moosweep._formats.table import Table
from moosweep._system.wording import counted


def starts_after_gaps(table: Table, options: Options) -> list[int]:
    """The rows that start a new set."""
    if not table.gaps:
        return []
    if (options.overruling("blank") or _meaning(table, options)) == "split":
        return [gap.row for gap in table.gaps]
    table.remarks_on_sets.append(f"{counted(len(table.gaps), 'gap')} between rows did not end a set (see --blank)")
    return []


def _meaning(table: Table, options: Options) -> str:
    texts = {gap.text for gap in table.gaps}
    has_header = bool(table.names) and not table.names_are_remark
    if "#" in texts:
        return "split"
    if remark := next((gap for gap in table.gaps if gap.text in ("%", "/")), None):
        cause = f"{table.source}:{remark.line}: this comment may end a set or mean nothing"
    elif any(texts) or has_header:
        return "skip"
    elif table.separator in (None, "\t"):
        return "split"
    else:
        cause = f"{table.source}:{table.gaps[0].line}: this empty line may end a set or mean nothing"
    return str(table.answer(options, "blank", cause))
