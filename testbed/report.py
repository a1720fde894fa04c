"""Print results as the tables of the docs."""


def table(headers, rows):
    print()
    for row in headers, ["---"] * len(headers), *rows:
        print("|", " | ".join(map(str, row)), "|", flush=True)
    print()


def target(text, met):
    print(f"{'met   ' if met else 'MISSED'} {text}", flush=True)
