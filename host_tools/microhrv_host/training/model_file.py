"""The text of the firmware's model file."""

from microhrv_host.training.firmware import Model

HEADING = '"""The apnea model\'s weights. `microhrv train` writes this file; do not edit it.'

_BYTES_PER_LINE = 25


def render(model: Model) -> str:
    escaped = [f"\\x{byte:02x}" for byte in model.weights]
    lines = [
        f'    b"{"".join(escaped[at : at + _BYTES_PER_LINE])}"\n'
        for at in range(0, len(escaped), _BYTES_PER_LINE)
    ]
    return (
        f"{HEADING}\n\n"
        "Learnt from Apnea-ECG (Penzel et al. 2000) and the MIT-BIH Polysomnographic Database (Ichimaru and\n"
        'Moody 1999), both from PhysioNet. `ApneaScore` explains the numbers.\n"""\n\n'
        f"BIAS = {model.bias}\nSCALE = {model.scale}\nWEIGHTS = (\n{''.join(lines)})\n"
    )
