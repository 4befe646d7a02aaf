#!/bin/bash
# Sweep one study through a real, single-node SLURM: by dask-jobqueue, and as the job array of docs/clusters.md.
# Usage: tools/slurm/check.sh PYTHON
# It needs root and Debian's packages: apt-get install slurmctld slurmd slurm-client munge
# The daemons have their own configuration and key in a temporary folder, listen on loopback only, and end with it.
set -euo pipefail

tools=$(cd "$(dirname "$0")" && pwd)
python=$(command -v "${1:-python}")
PATH=$(cd "$(dirname "$python")" && pwd):$PATH:/usr/sbin
python=$(basename "$python")
node=$(hostname -s)

fail() { echo "$1" >&2; exit 1; }
[ "$(id -u)" = 0 ] || fail "slurmd must run as root."
for program in munged slurmctld slurmd sbatch; do
    command -v $program > /dev/null || fail "No $program. Run: apt-get install slurmctld slurmd slurm-client munge"
done
# SLURM can be told to listen on one address only, but takes that address from the host's name.
getent ahostsv4 "$(hostname)" | grep -q '^127\.' || fail "The name $(hostname) must resolve to loopback in /etc/hosts."

scratch=$(mktemp -d)
chmod 755 "$scratch"
daemons=()
finish() {
    status=$?
    timeout 10 scancel --user=root 2> /dev/null || true
    for _ in $(seq 20); do [ -z "$(timeout 2 squeue --noheader 2> /dev/null)" ] && break; sleep 0.5; done
    kill "${daemons[@]}" 2> /dev/null || true
    wait
    if [ $status = 0 ]; then rm -rf "$scratch"; else echo "Failed. The logs are in $scratch." >&2; fi
}
export SLURM_CONF=$scratch/slurm.conf
trap finish EXIT
cd "$scratch"

mkdir state spool
cat > slurm.conf <<END
ClusterName=check
SlurmctldHost=$node(127.0.0.1)
SlurmctldPort=16817
SlurmdPort=16818
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=root
AuthInfo=socket=$scratch/munge.socket
StateSaveLocation=$scratch/state
SlurmdSpoolDir=$scratch/spool
SlurmctldPidFile=$scratch/slurmctld.pid
SlurmdPidFile=$scratch/slurmd.pid
ProctrackType=proctrack/linuxproc
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SlurmdParameters=config_overrides
MailProg=/bin/true
NodeName=$node NodeAddr=127.0.0.1 CPUs=2 RealMemory=8000
PartitionName=main Nodes=$node Default=YES State=UP
END

(umask 077 && head -c 128 /dev/urandom > munge.key)
munged --foreground --socket="$scratch/munge.socket" --key-file="$scratch/munge.key" \
    --pid-file="$scratch/munge.pid" --seed-file="$scratch/munge.seed" > munged.log 2>&1 &
daemons+=($!)
for _ in $(seq 50); do [ -S munge.socket ] && break; sleep 0.1; done
slurmctld -D > slurmctld.log 2>&1 &
daemons+=($!)
slurmd -D > slurmd.log 2>&1 &
daemons+=($!)
for _ in $(seq 60); do [ "$(sinfo --noheader --format=%T 2> /dev/null)" = idle ] && break; sleep 0.5; done
[ "$(sinfo --noheader --format=%T)" = idle ] || fail "SLURM did not start."

timeout 900 "$python" "$tools/sweeps.py" "$tools/../../docs/clusters.md" "${daemons[@]}"
