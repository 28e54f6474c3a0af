#!/bin/sh
# A job's life with curl. Usage: examples/curl.sh [URL]
set -eu
url=${1:-http://127.0.0.1:8000}
here=$(dirname "$0")

# Submit a file as it is, and take the job's address from the Location header.
job=$(curl -fsS -o /dev/null -D - --data-binary "@$here/diet.txt" \
    "$url/v1/jobs?name=diet&sensitivity=true" | tr -d '\r' | sed -n 's/^[Ll]ocation: //p')

curl -fsS -o /dev/null "$url$job?wait=30"
curl -fsS "$url$job/result?format=text&numbers=float"
curl -fsS "$url$job/tableaus/last?format=text&numbers=float"
curl -fsS -X DELETE "$url$job"
