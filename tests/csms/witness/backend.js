// A back end on ocpp-rpc's server in strict mode. It prints each call that it has taken.
const { RPCServer } = require("ocpp-rpc");

const server = new RPCServer({ protocols: ["ocpp1.6"], strictMode: true });
const say = (...words) => console.log(JSON.stringify(words));
const idTagInfo = { status: "Accepted" };

server.auth((accept, reject, { identity, password }) =>
  identity === "DE*ABC*1" && String(password) === "secret" ? accept() : reject(401),
);

server.on("client", (client) => {
  client.on("strictValidationFailure", ({ method, error }) =>
    say("Invalid", method, error.message),
  );
  let capped = false;
  client.handle(({ method, params }) => {
    say(method, params.transactionId ?? null);
    const currentTime = new Date().toISOString();
    if (method === "MeterValues" && !capped) {
      capped = true;
      capAndAsk(client).catch((error) => say("Invalid", error.message));
    }
    return (
      {
        BootNotification: { status: "Accepted", interval: 300, currentTime },
        Heartbeat: { currentTime },
        Authorize: { idTagInfo },
        StartTransaction: { transactionId: 4711, idTagInfo },
      }[method] ?? {}
    );
  });
});

async function capAndAsk(client) {
  const chargingSchedule = {
    chargingRateUnit: "A",
    chargingSchedulePeriod: [{ startPeriod: 0, limit: 9.5 }],
  };
  await client.call("SetChargingProfile", {
    connectorId: 1,
    csChargingProfiles: {
      chargingProfileId: 1,
      transactionId: 4711,
      stackLevel: 0,
      chargingProfilePurpose: "TxProfile",
      chargingProfileKind: "Relative",
      chargingSchedule,
    },
  });
  await client.call("GetConfiguration", {});
  const composite = await client.call("GetCompositeSchedule", { connectorId: 1, duration: 600 });
  say("Composite", composite.chargingSchedule.chargingSchedulePeriod[0].limit);
}

server.listen(Number(process.argv[2]), "127.0.0.1").then(() => say("Listening"));
