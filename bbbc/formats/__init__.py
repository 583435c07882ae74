"""Instance files, from bytes to costs. A file is read rightly or refused, and never guessed at.

`detect` chooses the format. `text` turns bytes into lines and rows, `workbook` turns a sheet into
rows, and `figures` turns cells into numbers. `benchmark` parses OR-Library and UflLib files.
In a table, `grid` finds the header, `labels` says what a name means, `table` picks out the costs,
and `doubts` refuses figures that may be something else.
"""
