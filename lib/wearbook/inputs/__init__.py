"""Study files and tables -> checked values. Internal."""
