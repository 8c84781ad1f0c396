"""`emclab verify`: names a report's signer, and says whether the file is as it was signed."""

import logging
import sys
import warnings
from argparse import Namespace

from emclab.formats.messages import UnreadableFile
from emclab.formats.readers import read_path


def run(options: Namespace) -> int:
    # pyHanko logs a traceback for what is a result here, and warns of a kind of key that is not used.
    logging.disable(logging.ERROR)
    with warnings.catch_warnings(action="ignore"):
        from reports.signature_check import NotSigned, verify

        try:
            signature = verify(read_path(options.file))
        except (UnreadableFile, NotSigned) as error:
            print(error, file=sys.stderr)
            return 2
    signer = "".join(character for character in signature.signer if character.isprintable())
    remark = "(self-signed)" if signature.self_signed else ""
    print("Signer:", signer, remark)
    print("Certificate SHA-256:", signature.fingerprint)
    if signature.stamped_at:
        print("Time stamp:", signature.stamped_at.isoformat())
    if not signature.intact:
        print("ALTERED: this is not the file that was signed.")
        return 1
    print("Intact. Anyone can sign a file: compare the certificate's SHA-256 with the lab's.")
    return 0
