"""The paper's figures, numbered as it numbers them."""

import numpy as np
from matplotlib.figure import Figure

from simulators.car import Car
from simulators.paper.experiments import FIXED_CARS, PROFILES, Point, mean_soc, profiles
from simulators.paper.scenarios import BATTERY, GRID_KW, MAX_KW, MIN_KW, SCENARIOS, public
from simulators.plots import new_figure

STYLES = ("o-", "s--", "^:")


def draw_all(points: list[Point], seed: int) -> dict[str, Figure]:
    return {
        "fig05-charging-process": _charging_process(),
        "fig06-power-cap": _power_cap(),
        "fig10-number-of-cars": _sweep(points, "cars", "cars", "Number of cars"),
        "fig11-slot-length": _sweep(points, "slot", "slot_minutes", "Slot length (minutes)"),
        "fig12-example-profiles": _example(seed),
    }


def _charging_process() -> Figure:
    car, rows = Car(100, battery=BATTERY, arrival_soc=0.7), []
    for _ in range(151):
        kw, soc = car.power_kw(MAX_KW), car.soc or 0.0
        volts = BATTERY.terminal_v(soc, kw)
        rows.append((kw, volts, BATTERY.efficiency * kw * 1000 / volts, 100 * soc))
        car.charge(MAX_KW, 1 / 60)
    columns = np.array(rows).T
    knee, stop = np.argmax(columns[0] < MAX_KW), np.argmax(columns[0] < MIN_KW)
    figure = new_figure("Constant power, then constant voltage", 7)
    labels = "AC power (kW)", "Battery voltage (V)", "Battery current (A)", "State of charge (%)"
    for axes, values, label in zip(figure.subplots(4, sharex=True), columns, labels, strict=True):
        axes.plot(values)
        axes.axvline(knee, color="grey", linestyle="-.", label="constant voltage begins")
        axes.axvline(stop, color="C3", linestyle="--", label="power falls below 4.14 kW")
        axes.set_ylabel(label)
    figure.axes[0].legend()
    figure.axes[-1].set_xlabel("Minutes")
    return figure


def _power_cap() -> Figure:
    figure = new_figure("The most that the battery takes")
    axes, socs = figure.subplots(), np.linspace(0.7, 1, 600)
    caps = np.minimum([BATTERY.cap_kw(soc) for soc in socs], MAX_KW)
    axes.plot(100 * socs, caps, label="battery")
    axes.plot(100 * socs, np.where(caps >= MIN_KW, caps, 0), "--", label="with the 6 A minimum")
    axes.set(xlabel="State of charge (%)", ylabel="AC power (kW)")
    axes.legend()
    return figure


def _sweep(points: list[Point], sweep: str, field: str, label: str) -> Figure:
    figure = new_figure("Mean state of charge at departure")
    for axes, scenario in zip(figure.subplots(1, 2), SCENARIOS, strict=True):
        own = [point for point in points if (point.sweep, point.scenario) == (sweep, scenario)]
        for n, (name, style) in enumerate(zip(PROFILES, STYLES, strict=True)):
            axes.plot(
                [getattr(p, field) for p in own],
                [100 * p.socs[n] for p in own],
                style,
                label=name,
                fillstyle="none",
            )
        cars = f", {FIXED_CARS[scenario]} cars" * (sweep == "slot")
        axes.set(title=scenario + cars, xlabel=label, ylabel="%")
        axes.legend()
    return figure


def _example(seed: int) -> Figure:
    problem = public(FIXED_CARS["public"], seed).problem(5)
    schedules, _ = profiles(problem)
    hours = np.arange(problem.slots + 1) / 12
    worst = int(np.argmax((schedules[0] - schedules[1]).sum(axis=1)))
    figure = new_figure("The three profiles for one public day, in 5-minute slots", 8)
    total, one, stays = figure.subplots(3, sharex=True)
    for name, kw, line in zip(PROFILES, schedules, ("-", "--", ":"), strict=True):
        label = f"{name}: {100 * mean_soc(problem, kw):.2f}%"
        total.stairs(kw.sum(axis=0), hours, label=label, linestyle=line, linewidth=1.6)
        one.stairs(kw[worst], hours, linestyle=line, linewidth=1.6)
    total.set(ylabel="All cars (kW)", ylim=(0, 1.35 * GRID_KW))
    total.legend(ncols=3, loc="upper center")
    one.set_ylabel(f"Car {worst + 1} (kW)")
    stays.hlines(
        np.arange(problem.cars) + 1, problem.arrival / 12, problem.departure / 12, linewidth=4
    )
    stays.set(
        xlabel="Hour",
        ylabel="Cars plugged in",
        xlim=(problem.arrival.min() / 12 - 0.5, hours[-1] + 0.5),
    )
    return figure
