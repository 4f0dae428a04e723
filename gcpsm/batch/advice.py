"""The shared code's messages, with their remedies as `batch` has them."""

_REMEDIES = {
    "--decoys is paired with the inputs in order": "each row of a sample needs its decoy file, or none has one",
    "Give the --decoys files in the order of the inputs": "Name each file's own decoys in a sample sheet",
    "Leave out --decoys": "Name no decoy file in the sample sheet",
    "with --decoys": "in a sample sheet's column decoys",
    "filter each on its own with gcpsm batch": "give each its own name in the sample sheet",
    "--decoys": "the sample sheet's column decoys",
}


def for_batch(message: str) -> str:
    for remedy, own in _REMEDIES.items():
        message = message.replace(remedy, own)
    return message
