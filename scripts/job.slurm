#!/usr/bin/env bash
# A refinement study on a cluster. Copy it, edit it, and submit it with: sbatch job.slurm problem.opts
# If it runs out of time, submit it again: it goes on from its report.
#SBATCH --job-name=freebound
#SBATCH --nodes=2
#SBATCH --ntasks-per-node=32
#SBATCH --time=00:30:00
set -euo pipefail

# Load the modules that Freebound was built with here, and put the program on PATH.
problem=${1:?Give an options file}
study=(-options_file "$problem" -fb_study_elements "512,1024,2048,4096,8192" -fb_study_resume
  -fb_report "${problem%.opts}.json" -fb_study_table "${problem%.opts}.csv")

export OPENBLAS_NUM_THREADS=1 OMP_NUM_THREADS=1
launch=(srun) # Add --mpi=pmix or --mpi=pmi2 if this MPI is not Slurm's default, or use mpiexec.

# One job answers once. With the wrong protocol every task is a job of its own, and all would write the same report.
check=$("${launch[@]}" freebound "${study[@]}" -fb_check)
jobs=$(grep -c 'The input is valid' <<<"$check" || true)
if ((jobs > 1)); then
  echo "${launch[*]} starts $jobs separate runs on one rank each, not one MPI job. See: srun --mpi=list" >&2
  exit 2
fi
"${launch[@]}" freebound "${study[@]}"
