"""The one finder of tables: where a table lies in a range, and all that stands around it.

Records are found by their headers (`head`, then `body`), and figures by their ages or terms (`blocks`).
Both give the same `headings`, and judge a row by `rows`.
"""
