"""`bounds` against plain ARPACK on level 6 with 100 modes. About six minutes."""

from timing import fresh, plain_eigsh, verdict

from snowlib.tables import Table

rows = []
for bc in ("dirichlet", "neumann"):
    peer = plain_eigsh(6, 100, bc).seconds
    for k, digits, target in ((10, 5, 2), (24, 9, 1 / 20), (100, 6, 1 / 20)):
        run = fresh(f"snowlib.bounds({k}, {bc!r}, {digits})")
        rows.append(
            (bc, k, digits, peer, run.seconds, run.gigabytes, *verdict(peer / run.seconds, target))
        )
columns = ["bc", "k", "digits", "peer s", "bounds s", "GB", "ratio", "target"]
print(Table("bounds against eigsh", columns, rows, ".2f"))
