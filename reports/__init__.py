"""What leaves the lab: the approval, the report's snapshot, its PDF and signature, and the customer portal.

Approval freezes a `Snapshot` (snapshot_format.py). `Contents` (contents.py) is what a report claims about
that snapshot. The PDF's templates and the workbook only lay those contents out.
"""
