"""Running a study on a schedule, here or through the operating system."""
