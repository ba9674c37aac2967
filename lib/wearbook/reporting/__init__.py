"""Run report templates with papermill, render them, and do so in batches. A template writes on a `Page`."""
