#!/bin/bash
#SBATCH --nodes=4
#SBATCH --ntasks-per-node=1
#SBATCH --cpus-per-task=32
#SBATCH --time=00:10:00

# One rank a node, whose threads fill its cores.
export RAYON_NUM_THREADS=$SLURM_CPUS_PER_TASK
# Without --mpi, Open MPI 5 starts independent copies. `srun --mpi=list` shows what your site offers.
srun --mpi=pmix --cpus-per-task="$SLURM_CPUS_PER_TASK" mpi/target/release/splitting-mpi 10000000
