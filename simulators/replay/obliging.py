"""A charger with no socket, which goes through its set-up at once and accepts all."""

from csms.control.actions import SetUpStep
from csms.control.controller import Controller
from csms.control.driver import wire
from csms.control.events import SetUpDone


def set_up(controller: Controller, step: SetUpStep) -> SetUpDone:
    conversation = controller.driver(step.charger).set_up.converse(step)
    return SetUpDone(step.charger, wire.converse(conversation, _answer))


def _answer(call: wire.Call) -> wire.Payload:
    """In OCPP 1.6. It can switch phases, and has no composite schedule."""
    if call.action == "GetConfiguration":
        return {"configurationKey": [{"key": "ConnectorSwitch3to1PhaseSupported", "value": "true"}]}
    if call.action == "GetCompositeSchedule":
        raise wire.RefusedError("NotImplemented", call.action)
    return {"status": "Accepted"}
