"""Time `aocompile count` and `aocompile weight` on one model, with all cores, and check the one against the other.

    python benchmarks/long_count.py CORPUS/features/linux-2.6.33.3.dimacs.gz

The times are those of the whole command, by the clock.
"""

import argparse
import hashlib
import json
import math
import os
import subprocess
import sys
import time

from _rows import add_csv_flag, report


def run(question, model):
    start, command = time.perf_counter(), [sys.executable, "-m", "aocompile", question, model, "--json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as child:
        answer, usage = json.load(child.stdout), os.wait4(child.pid, 0)[2]
    return answer, {"question": question, "s": time.perf_counter() - start, "MB": usage.ru_maxrss / 1024}


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("model")
    add_csv_flag(parser)
    options = parser.parse_args()
    sys.set_int_max_str_digits(0)
    (weighed, weighing), (counted, counting) = run("weight", options.model), run("count", options.model)
    digits = str(counted["count"])
    if not math.isclose(math.log10(int(digits)), weighed["log10_weight"], rel_tol=1e-9):
        raise SystemExit("the count and the weight differ")
    counting |= {"digits": len(digits), "start": digits[:20], "SHA-256": hashlib.sha256(digits.encode()).hexdigest()}
    report([weighing | {"log10": weighed["log10_weight"]}, counting], options.csv)


if __name__ == "__main__":
    main()
