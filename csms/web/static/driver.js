import { api, poll } from "./lib/api.js";
import { $, attempt, button, setValue, show } from "./lib/dom.js";
import { clock, fixed, fromLocalTime, isShort, localTime } from "./lib/format.js";

const PATH = `${location.pathname}/session`;
const HOURS = [1, 2, 4];
const USUAL_TIMES = ["07:00", "12:00", "16:00", "18:00"];
const AMOUNTS = [10, 20, 40];
let latest;

const say = (wish) =>
  attempt(async () => {
    await api(PATH, "PATCH", { ...wish, session: latest.session.id });
    return "Thank you. The plan is updated.";
  });
const leaveAt = (local) => say({ departure: fromLocalTime(local, latest.timezone) });

function headline(session, now) {
  if (session.target_kwh != null && session.energy_kwh >= session.target_kwh)
    return "✓ Your car is ready";
  if (session.ready_at) return `Ready by ${clock(session.ready_at, now)}`;
  if (isShort(session))
    return `▲ About ${fixed(session.expected_kwh, 0)} kWh by ${clock(session.departure, now)}`;
  return session.power_kw ? "Charging" : "Plugged in";
}

// The next few times of day at which people tend to leave.
function usualTimes({ now, timezone }) {
  const days = [0, 1, 2].map((ahead) =>
    localTime(Date.parse(now) + ahead * 864e5, timezone).slice(0, 10),
  );
  const soonest = localTime(Date.parse(now) + 36e5, timezone);
  return days
    .flatMap((day) => USUAL_TIMES.map((time) => `${day}T${time}`))
    .filter((time) => time > soonest)
    .slice(0, 3);
}

async function refresh() {
  latest = await api(PATH);
  const { session, charger, connector, now } = latest;
  $("#place").textContent = connector ? `${charger} · ${connector}` : charger;
  $("#session").hidden = !session;
  $("#empty").hidden = Boolean(session);
  if (!session) return;
  const leaves = session.departure_source === "stated" ? session.departure.slice(0, 16) : null;
  const target = session.target_source === "stated" ? session.target_kwh : null;
  $("#headline").textContent = headline(session, now);
  $("#progress").value = session.energy_kwh / (session.target_kwh || 1);
  $("#figures").textContent =
    `${fixed(session.energy_kwh)} of ${fixed(session.target_kwh)} kWh · ${fixed(session.power_kw)} kW now`;
  const when =
    session.departure &&
    `${leaves ? "You leave at" : "We guess that you leave at"} ${clock(session.departure, now)}.`;
  $("#reason").textContent = `${session.reason} ${when ?? ""}`;
  show($("#times"), [usualTimes(latest), leaves], ([times]) => [
    ...HOURS.map((hours) =>
      button(`In ${hours} h`, () =>
        say({ departure: new Date(Date.parse(latest.now) + hours * 36e5) }),
      ),
    ),
    ...times.map((time) =>
      button(clock(time, now), () => leaveAt(time), { "aria-pressed": String(time === leaves) }),
    ),
  ]);
  show($("#amounts"), [target], () =>
    AMOUNTS.map((kwh) =>
      button(`${kwh} kWh`, () => say({ target_kwh: kwh }), {
        "aria-pressed": String(kwh === target),
      }),
    ),
  );
  setValue($("#time"), leaves);
  setValue($("#kwh"), target && Number(fixed(target)));
  setValue($("#soc"), session.soc && fixed(100 * session.soc, 0));
}

const onChange = (id, then) =>
  $(id).addEventListener("change", ({ target }) => target.value && then(target.value));
onChange("#time", leaveAt);
onChange("#kwh", (kwh) => say({ target_kwh: Number(kwh) }));
onChange("#soc", (percent) => say({ soc: percent / 100 }));
poll(refresh, 2000);
