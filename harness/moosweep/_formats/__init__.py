"""Reading sets of points as other tools, spreadsheets and people write them. Nothing is guessed in silence.

`reader` takes a file through the steps: unpack it (`packing`); find its format, each of which has a module that makes a
`Table`; choose the objectives (`columns`); and split the rows (`sets`). The result is a `Contents`, which can say what
was taken and what was left out. Plain text has steps of its own: `dialect`, `heading` and `delimited`.
"""
