"""Units returned under warranty, by cohort."""
