#!/usr/bin/env bash
# A long run on a cluster. Copy it, edit it, and submit it with: sbatch job.slurm problem.opts [more options]
# Two minutes before its time limit it stops the run and requeues itself, to go on from problem.json and problem.state.
#SBATCH --job-name=freebound
#SBATCH --nodes=2
#SBATCH --ntasks-per-node=32
#SBATCH --time=00:30:00
#SBATCH --signal=B:USR1@120
#SBATCH --requeue
#SBATCH --open-mode=append
set -euo pipefail

# Load the modules that Freebound was built with here, and put the program on PATH.
problem=${1:?Give an options file}
options=(-options_file "$problem" -fb_report "${problem%.opts}.json" -fb_save "${problem%.opts}.state" -fb_resume
  -fb_progress always "${@:2}")

export OPENBLAS_NUM_THREADS=1 OMP_NUM_THREADS=1
launch=(srun) # Add --mpi=pmix or --mpi=pmi2 if this MPI is not Slurm's default, or use mpiexec.

# The warning comes to this shell alone, and srun or mpiexec passes it on to the ranks. SIGTERM, from scancel or the
# limit itself, reaches the ranks directly; the shell then only waits for their files.
launcher='' warned='' cancelled=''
trap 'warned=yes; [[ -z $launcher ]] || kill -USR1 "$launcher" 2>/dev/null || true' USR1
trap 'cancelled=yes' TERM

# One job answers once. With the wrong protocol every task is a job of its own, and all would write the same report.
check=$("${launch[@]}" freebound "${options[@]}" -fb_check)
jobs=$(grep -c 'The input is valid' <<<"$check" || true)
if ((jobs > 1)); then
  echo "${launch[*]} starts $jobs separate runs on one rank each, not one MPI job. See: srun --mpi=list" >&2
  exit 2
elif [[ -n $warned$cancelled ]]; then
  echo "The job was told to stop before its run began. Its time limit must be well over that of --signal." >&2
  exit 1
fi

# A trap waits for a command in the foreground, and interrupts a wait for one in the background.
"${launch[@]}" freebound "${options[@]}" &
launcher=$!
while kill -0 "$launcher" 2>/dev/null; do wait "$launcher" || true; done
wait "$launcher" && code=0 || code=$?

# The program exits with 3 when it was stopped, and with 1 once three jobs in a row have got no further.
if ((code == 3)) && [[ -z $cancelled ]]; then scontrol requeue "$SLURM_JOB_ID"; fi
exit "$code"
