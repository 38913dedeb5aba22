//! What a solution file of either problem says of the run that made it.

pub struct Summary<'a, S> {
    pub method: &'a str,
    pub solved: Option<&'a S>,
    pub literal_mbs_load: Option<u64>,
    pub note: Option<String>,
    pub seconds: f64,
}

impl<'a, S> Summary<'a, S> {
    pub fn of(method: &'a str, solved: &'a S) -> Self {
        Self { method, solved: Some(solved), literal_mbs_load: None, note: None, seconds: 0.0 }
    }
}
