"""`method="nested"` against plain ARPACK on level 7 with 24 modes. About four minutes."""

from timing import fresh, plain_eigsh, verdict

from snowlib.tables import Table

rows = []
for bc in ("dirichlet", "neumann"):
    peer = plain_eigsh(7, 24, bc).seconds
    for level, k, target in ((7, 24, 100), (8, 24, 30), (12, 24, 15), (20, 24, 1), (7, 300, 20)):
        run = fresh(f"snowlib.solve({level}, {k}, {bc!r}, method='nested')", repeats=3)
        ratio = verdict(peer / run.seconds, target)
        rows.append((bc, level, k, peer, run.seconds, run.gigabytes, *ratio))
columns = ["bc", "level", "k", "peer s", "nested s", "GB", "ratio", "target"]
print(Table("nested against eigsh at level 7", columns, rows, ".2f"))
