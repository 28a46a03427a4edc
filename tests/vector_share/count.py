"""Runs the workloads under qemu, and prints the share of their arithmetic that is on vectors.

Usage: count.py PROGRAM < what the same program prints on this machine

Each line has a hash of the result, the workload, that share, and all instructions executed. The
share is of instructions, so a vector instruction counts once although it does two operations.
It fails if a result has other bits than here, or if a share is low.
"""

import re
import subprocess
import sys
from collections import Counter
from collections.abc import Iterable, Iterator

BOUNDARY = "boundary_of_a_workload"
LEAST_SHARE = 0.9
# NEON cannot gather from a table, so compilers before Rust 1.95 leave this loop scalar.
MOSTLY_SCALAR = "plain flows: equilibrium"
ARITHMETIC = re.compile(r"f(?:add|sub|mul|nmul|div|sqrt|n?madd|n?msub|ml[as]|abd)\s+(\w)")


def disassemble(program: str) -> dict[int, str]:
    """The instruction at each address."""
    command = ["aarch64-linux-gnu-objdump", "--disassemble", "--no-show-raw-insn", program]
    listing = subprocess.run(command, check=True, capture_output=True, text=True).stdout
    lines = re.findall(r"^ +([0-9a-f]+):\t(.*)$", listing, re.MULTILINE)
    return {int(address, 16): instruction for address, instruction in lines}


def executed(log: Iterable[str]) -> Iterator[Counter[int]]:
    """For each workload, how often the instruction at each address ran.

    qemu lists the addresses of a block when it translates it, and its start each time it runs.
    """
    blocks: dict[int, list[int]] = {}
    block: list[int] = []
    runs: Counter[int] = Counter()
    boundaries = 0
    for line in log:
        if line.startswith("Trace"):
            if BOUNDARY in line:
                boundaries += 1
                if boundaries % 2 == 0:
                    counts: Counter[int] = Counter()
                    for start, times in runs.items():
                        counts.update(dict.fromkeys(blocks[start], times))
                    yield counts
                runs.clear()
            elif boundaries % 2 == 1:
                runs[int(line.split("/")[1], 16)] += 1
        elif line.startswith("IN:"):
            block = []
        elif line.startswith("0x"):
            block.append(int(line.split(":")[0], 16))
            blocks[block[0]] = block


def main(program: str) -> None:
    instructions = disassemble(program)
    command = ["qemu-aarch64", "-d", "in_asm,exec,nochain", program]
    pipe = subprocess.PIPE
    with subprocess.Popen(command, stdout=pipe, stderr=pipe, text=True) as qemu:
        assert qemu.stdout and qemu.stderr
        workloads = list(executed(qemu.stderr))
        names = qemu.stdout.read().splitlines()
    if qemu.returncode != 0:
        sys.exit(f"{program} failed under qemu")
    faults = [] if names == sys.stdin.read().splitlines() else ["the results have other bits"]
    for name, counts in zip(names, workloads, strict=True):
        registers: Counter[str] = Counter()
        for address, times in counts.items():
            if arithmetic := ARITHMETIC.match(instructions[address]):
                registers[arithmetic[1]] += times
        share = registers["v"] / registers.total()
        print(f"{name:45} {share:4.0%} {counts.total():9}")
        if share < LEAST_SHARE and not name.endswith(MOSTLY_SCALAR):
            faults.append(f"{name} has too little vector arithmetic")
    if faults:
        sys.exit("\n".join(faults))


if __name__ == "__main__":
    main(sys.argv[1])
