"""The script that runs z3: `python _worker.py FOLDER ARGUMENTS...`, where FOLDER has libz3."""

import os
import sys

if __name__ == "__main__":
    sys.path.insert(0, os.path.dirname(__file__))
    script, folder, *arguments = sys.argv
    __import__("_native").serve([script, *arguments], folder)
