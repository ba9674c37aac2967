"""What calamine does not tell of a sheet, found in each format's own markup."""
