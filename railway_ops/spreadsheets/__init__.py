"""Reading the files that people keep, as they really save them; and writing ours."""
