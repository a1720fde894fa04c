// A whole session from a charger that shares no code with Taper. Strict mode checks every message,
// in both directions, against the official schemas.
const { RPCClient } = require("ocpp-rpc");

const client = new RPCClient({
  endpoint: process.argv[2],
  identity: "CP-1",
  password: "secret",
  protocols: ["ocpp1.6"],
  strictMode: true,
  reconnect: false,
});
const limits = [];
const now = () => new Date().toISOString();
const until = async (done) => {
  while (!done()) await new Promise((go) => setTimeout(go, 20));
};
let measuring = false;

client.on("strictValidationFailure", ({ method, error }) => {
  console.error(method, error.message);
  process.exit(1);
});
client.handle("GetConfiguration", () => ({
  configurationKey: [{ key: "ChargeProfileMaxStackLevel", readonly: true, value: "2" }],
}));
client.handle("ClearChargingProfile", () => ({ status: "Unknown" }));
client.handle("TriggerMessage", () => ({ status: "NotImplemented" }));
client.handle("ChangeConfiguration", ({ params }) => {
  measuring ||= params.key === "MeterValuesSampledData";
  return { status: "Accepted" };
});
client.handle("SetChargingProfile", ({ params: { csChargingProfiles: profile } }) => {
  limits.push([
    profile.chargingProfilePurpose,
    profile.chargingSchedule.chargingSchedulePeriod[0].limit,
    profile.transactionId ?? null,
  ]);
  return { status: "Accepted" };
});

(async () => {
  const status = (text) =>
    client.call("StatusNotification", { connectorId: 1, errorCode: "NoError", status: text });
  await client.connect();
  await client.call("BootNotification", {
    chargePointVendor: "ocpp-rpc",
    chargePointModel: "strict",
  });
  await status("Available");
  await until(() => measuring);
  await client.call("Heartbeat", {});
  await client.call("Authorize", { idTag: "TAG" });
  const { transactionId } = await client.call("StartTransaction", {
    connectorId: 1,
    idTag: "TAG",
    meterStart: 100,
    timestamp: now(),
  });
  await until(() => limits.at(-1)[1] > 0);
  await status("Charging");
  await client.call("MeterValues", {
    connectorId: 1,
    transactionId,
    meterValue: [{ timestamp: now(), sampledValue: [{ value: "2100" }] }],
  });
  await client.call("StopTransaction", {
    transactionId,
    idTag: "TAG",
    meterStop: 5100,
    timestamp: now(),
  });
  await status("Available");
  await client.close();
  console.log(JSON.stringify(limits));
})();
