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
            found = verify(read_path(options.file))
        except (UnreadableFile, NotSigned) as error:
            print(error, file=sys.stderr)
            return 2
    print("Signer:", "".join(filter(str.isprintable, found.signer)), "(self-signed)" * found.self_signed)
    print("Certificate SHA-256:", found.fingerprint)
    if found.stamped_at:
        print("Time stamp:", found.stamped_at.isoformat())
    if not found.intact:
        print("ALTERED: this is not the file that was signed.")
        return 1
    print("Intact. Anyone can sign a file: compare the certificate's SHA-256 with the lab's.")
    return 0
