"""A clean range, with the titles, totals and units that people add to one."""


class Dressed:
    """A range in its parts, so that decorations can be added in any order."""

    def __init__(self, reader, dice):
        self.reader, self.dice, self.names = reader, dice, list(reader.rows[0])
        self.header, self.body = list(self.names), [list(row) for row in reader.rows[1:]]
        self.titles, self.above, self.below, self.notes, self.margin = [], None, None, [], 0

    def rows(self):
        table = [row for row in (self.above, self.header, self.below) if row] + self.body
        rows = [[None] * self.margin + row for row in (*self.titles, *table, *self.notes)]
        return [row + [None] * (self.margin + len(self.header) - len(row)) for row in rows]

    def title(self):
        self.titles += [
            [self.dice.choice(["Table 3. Our own study", "Followed for 60 months", "Year ended 2024"])]
        ]
        self.titles += [[]] * self.dice.randrange(2)

    def footnote(self):
        self.notes += [[]] * self.dice.randrange(2) + [["Source: simulated, with 95% limits"]]

    def indent(self):
        self.margin = 2

    def second_header(self):
        self.above = [None, "Our records", *[None] * len(self.names)][: len(self.names)]

    def extra_column(self, header=None, value=None):
        if header is None:
            header, value = self.dice.choice(
                [("Comment", "checked"), ("Region", "North"), ("Source", "file 7")]
            )
        self.header.append(header)
        for row in self.body:
            row.append(value)

    def total(self):
        row = [None] * len(self.header)
        for at in map(self.names.index, self.reader.sums):
            row[at] = sum(line[at] for line in self.body)
        row[0] = self.dice.choice(["Total", "Grand Total", "TOTAL:"])
        self.body.insert(self.dice.choice([0, len(self.body)]), row)

    def subtotals(self):
        half, parts = len(self.body) // 2, []
        for label, part in (("North Total", self.body[:half]), ("South Total", self.body[half:])):
            sums = {at: sum(line[at] for line in part) for at in map(self.names.index, self.reader.sums)}
            parts += [*part, [label, *(sums.get(at) for at in range(1, len(self.header)))]]
        self.body = parts

    def unit(self, name, words, factor, place):
        """State a unit, and restate the figures in it: the meaning stays, but only for one who reads it."""
        at = self.names.index(name)
        for row in self.body:
            row[at] = None if row[at] is None else row[at] / factor
        if place == "header":
            self.header[at] = f"{name} ({words})"
        elif place == "row":
            self.below = [f"({words})" if n == at else None for n in range(len(self.names))]
        else:
            (self.titles if place == "title" else self.notes).append([f"Note: {name} is given in {words}"])

    def at_random(self):
        choices = [self.title, self.footnote, self.indent, self.second_header, self.extra_column]
        choices += [self.dice.choice([self.total, self.subtotals])] * bool(self.reader.sums)
        for decorate in self.dice.sample(choices, self.dice.randrange(4)):
            decorate()
        return self.rows()
