"""Instance files, from bytes to costs.

`packed` and `text` turn bytes into lines, and `figures` turns cells into numbers.
`benchmark` parses OR-Library and UflLib files, and `layouts` refuses their look-alikes.
A table's rows of cells come from `delimited`, or from the sheet of a `workbook` that `sheets`
chooses. Then `grid` finds the header, `labels` says what a name means, `remarks` finds words and
dates, `shapes` refuses other kinds of table, and `table` picks out the costs.
"""
