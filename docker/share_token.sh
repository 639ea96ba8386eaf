#!/bin/sh
# Lets the image's group read the operator's token, then runs its arguments.
# The ledger fills an empty token file, and leaves its mode alone.
set -e
touch /token/operator.token
chmod 750 /token
chmod 640 /token/operator.token
exec "$@"
