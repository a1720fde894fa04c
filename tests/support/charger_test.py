"""Running an installer's test of a charger to its end."""

from csms.control.events import MeterRead


async def report_of(world, meter=None, ticks=1):
    async def run(seconds):
        for _ in range(seconds // 2):
            if meter:
                world.site.tell(
                    MeterRead(
                        meter.reading(
                            [
                                load._replace(charger=meter.wired(load))
                                for load in world.fleet.loads()
                            ],
                            None,
                            5,
                        )
                    )
                )
            await world.lockstep.step(2)
            for _ in range(ticks - 1):
                await world.lockstep.step(0)

    await run(70)
    (await world.api.post("chargers/CP-1/test")).raise_for_status()
    while (report := (await world.api.get("chargers/CP-1/test")).json())["running"]:
        await run(20)
    await run(20)
    return report


def steps(report, result):
    return [step["step"] for step in report["steps"] if step["result"] == result]
