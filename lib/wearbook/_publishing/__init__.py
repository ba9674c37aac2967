"""What the commands write: reports, batches, the book, the ledger of claims, and copies of the workbook."""
