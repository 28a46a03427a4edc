use splitting_lab::distance;
use splitting_lab::encounters::SUN;
use splitting_lab::planets;
use splitting_physics::gravity::{Body, Elements, Error, TransitElements, Units};
use std::f64::consts::TAU;

const TILTED: Elements = Elements {
    pericentre: 1.0,
    eccentricity: 0.3,
    inclination: 0.4,
    node: 0.5,
    argument: 2.2,
    true_anomaly: 0.0,
};

#[test]
fn a_period_and_a_mean_longitude_in_jacobis_coordinates_give_rebounds_body() {
    let star = Body { mass: 0.8, x: [1.0, 2.0, 3.0], v: [0.1, 0.0, -0.1] };
    let mut bodies = vec![star, star.satellite(0.01, &Elements::circular(0.5)).unwrap()];
    let inner = Body::centre_of_mass(&bodies).unwrap();
    let elements =
        TILTED.with_period(20.0, inner.mass + 0.002).unwrap().at_mean_longitude(5.5).unwrap();
    bodies.push(inner.satellite(0.002, &elements).unwrap());
    Body::move_to_centre_of_mass(&mut bodies).unwrap();
    // From REBOUND 5.2.5.
    let (x, v) = (
        [2.001040388108353, -1.3783178045737614, -0.9170120820344252],
        [0.3147517023166601, 0.34261104998777153, 0.06332151991354285],
    );
    assert!(distance(&bodies[2].x, &x) < 1e-13 && distance(&bodies[2].v, &v) < 1e-13, "{bodies:?}");

    let inner = Body::centre_of_mass(&bodies[..2]).unwrap();
    let read = bodies[2].elements(&inner).unwrap();
    assert!(
        (read.period(0.812) - 20.0).abs() < 1e-12 && (read.mean_longitude() - 5.5).abs() < 1e-13
    );
}

#[test]
fn the_mean_anomaly_is_read_back_on_ellipses_and_hyperbolas() {
    for (eccentricity, mean) in [(0.0, 1.0), (0.3, -3.0), (0.99, 0.01), (1.5, -20.0), (8.0, 0.5)] {
        let elements = Elements { eccentricity, ..TILTED }.at_mean_anomaly(mean).unwrap();
        assert!((elements.mean_anomaly() / mean - 1.0).abs() < 1e-11, "{elements:?}");
    }
    let parabola = Elements { eccentricity: 1.0, ..TILTED };
    assert!(parabola.mean_anomaly().is_nan() && parabola.period(1.0).is_infinite());
}

#[test]
fn a_time_of_transit_puts_the_planet_in_front_then_in_either_kind_of_elements() {
    let (mu, time) = (2.0, -31.0);
    let mut orbit = TILTED.transiting_after(time, mu).unwrap().orbit(mu).unwrap();
    let Elements { eccentricity: e, inclination, node, argument, .. } = TILTED;
    let (period, e_cos, e_sin) = (TILTED.period(mu), e * argument.cos(), e * argument.sin());
    let other = TransitElements { period, transit_time: time, e_cos, e_sin, inclination, node };
    let other = other.orbit(mu).unwrap();
    assert!(distance(&orbit.x, &other.x) < 1e-12 && distance(&orbit.v, &other.v) < 1e-12);

    // It is then a quarter of a turn from its node.
    orbit.advance(time, mu);
    assert!((orbit.x[0] * node.cos() + orbit.x[1] * node.sin()).abs() < 1e-12 && orbit.x[2] > 0.0);
}

#[test]
fn what_has_no_period_or_no_centre_is_refused() {
    for (eccentricity, period, mu) in
        [(1.0, 1.0, 1.0), (0.1, 0.0, 1.0), (0.1, 1.0, 0.0), (0.1, f64::INFINITY, 1.0)]
    {
        assert!(Elements { eccentricity, ..TILTED }.with_period(period, mu).is_err());
    }
    assert!(
        Elements { eccentricity: 3.0, argument: 4.7, ..TILTED }.transiting_after(1.0, 1.0).is_err()
    );
    assert!(
        TILTED.transiting_after(f64::NAN, 1.0).is_err()
            && TILTED.transiting_after(1.0, -1.0).is_err()
    );

    assert!(
        Body::centre_of_mass(&[]).is_err()
            && Body::centre_of_mass(&[Body { mass: 0.0, ..SUN }]).is_err()
    );
    let mut bodies = planets::chain(2, 1e-3, 2.0);
    bodies[2].mass = -1.0;
    let before = bodies.clone();
    assert_eq!(Body::move_to_centre_of_mass(&mut bodies), Err(Error::NegativeMass(2)));
    assert_eq!(bodies, before);
}

#[test]
fn the_units_have_the_published_constants() {
    let is_near = |a: f64, b: f64, tolerance| (a / b - 1.0).abs() < tolerance;
    // Gauss's constant, and the light time for one astronomical unit.
    assert!(is_near(Units::AU_DAY.sun.sqrt(), 0.017_202_098_95, 1e-9));
    assert!(is_near(86_400.0 / Units::AU_DAY.speed_of_light, 499.004_783_8, 1e-9));
    assert!(is_near(Units::AU_YEAR.sun, TAU * TAU, 4e-5));
    assert!(is_near(Units::AU_SUN.speed_of_light, 10_065.32, 1e-6));
    assert!(is_near(Units::AU_SUN.jupiter, 1.0 / 1_047.565, 1e-6));
    assert!(is_near(Units::AU_SUN.earth, 1.0 / 332_946.05, 1e-6));
    assert!(is_near(Units::SI.sun / Units::SI.kilogram, 1.988_41e30, 1e-5));
}
