#!/bin/sh
#SBATCH --job-name=repl
#SBATCH --ntasks=17
#SBATCH --mem-per-cpu=2G
#SBATCH --time=01:00:00
#SBATCH --requeue
# A cluster job:  sbatch cluster_job.sh run added_worker --data DIR --only estimate --set free=all
# The environment that has repl must be active. A job that is cut off resumes when it is started again.
set -eu
exec mpiexec -n "${SLURM_NTASKS:-3}" repl "$@" --mpi
