"""Setting and marking homework, for 30 students and for 300."""

import resource
import subprocess
import sys
import tempfile
from pathlib import Path


def seconds(folder, *arguments):
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    subprocess.run([sys.executable, "-m", "wearbook", *arguments], cwd=folder, check=True, capture_output=True)
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before


if __name__ == "__main__":
    for lesson in "26":
        for students in (30, 300):
            with tempfile.TemporaryDirectory() as folder:
                Path(folder, "class.csv").write_text("\n".join(["id", *(f"s{each}" for each in range(students))]))
                setting = seconds(folder, "homework", "class.csv", "--lesson", lesson, "--out", "set")
                marking = seconds(folder, "grade", "set/students", "--key", "set")
                print(f"Lesson {lesson}, {students} students: {setting:.1f} s to set, {marking:.1f} s to mark")
