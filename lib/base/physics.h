/* Physical constants, which are exact in the SI. */
#ifndef TF_BASE_PHYSICS_H
#define TF_BASE_PHYSICS_H

/* In m/s, and in km/s. */
#define TF_SPEED_OF_LIGHT 299792458.0
#define TF_LIGHT_KM_S (TF_SPEED_OF_LIGHT / 1000)

#define TF_PLANCK 6.62607015e-34 /* J s */

#endif
