//! The rule that a route enters a given node.

use hpp_engine::{Control, Key, Relaxation, Resource, Result, Rule, Step, Steps};

pub struct Enters(pub Key);

impl Rule for Enters {
    fn accepts(&self, _: &Control, route: Steps) -> Result<bool> {
        Ok(route.iter().any(|step| step.ends()[1] == self.0))
    }

    fn relax<'a>(&'a self, relaxation: &mut Relaxation<'a>) {
        let amount = Box::new(|step: Step| -f64::from(step.ends()[1] == self.0));
        relaxation.resources.push(Resource {
            most: -1.0,
            amount,
            surcharge: None,
            has_gains: true,
        });
    }
}
