/* The drag of planets.py as a force for REBOUND, which one written in Python would slow down.
   Each pointer is to three numbers in the simulation. */

const double *star_velocity, *planet_velocity;
double *planet_acceleration, drag_time;

void drag(void *simulation) {
    (void)simulation;
    for (int axis = 0; axis < 3; axis++) {
        planet_acceleration[axis] -= (planet_velocity[axis] - star_velocity[axis]) / drag_time;
    }
}
