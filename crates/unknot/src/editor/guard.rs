//! Who is answered. Any web page can make the browser send a request to this computer, and any program on it can
//! connect, so the address alone keeps nobody out.

use axum::http::header::{HOST, ORIGIN};
use axum::http::{HeaderMap, StatusCode, Uri};

use super::command::Refusal;

/// The largest request, in bytes: a spreadsheet of some 100,000 rows.
pub const MOST_BYTES: usize = 16 << 20;

pub struct Guard {
    port: u16,
    key: String,
}

impl Guard {
    /// With a new key of 128 random bits.
    pub fn new(port: u16) -> std::io::Result<Self> {
        let mut bits = [0; 16];
        getrandom::fill(&mut bits).map_err(|error| std::io::Error::other(error.to_string()))?;
        Ok(Self { port, key: format!("{:032x}", u128::from_le_bytes(bits)) })
    }

    pub fn url(&self) -> String {
        format!("http://127.0.0.1:{}/?key={}", self.port, self.key)
    }

    /// A foreign `Host` is a site whose name has been pointed at this computer, and a foreign `Origin` another's page.
    pub fn admit(&self, uri: &Uri, headers: &HeaderMap) -> Result<(), Refusal> {
        let is_own = |authority: &[u8]| {
            // A browser leaves out HTTP's own port.
            let port = format!(":{}", self.port);
            let name = authority.strip_suffix(port.as_bytes()).or((self.port == 80).then_some(authority));
            matches!(name, Some(b"127.0.0.1" | b"localhost"))
        };
        let hosts = headers.get_all(HOST).iter().map(|host| host.as_bytes());
        let named = uri.authority().map(|authority| authority.as_str().as_bytes());
        let mut origins = headers.get_all(ORIGIN).iter().map(|origin| origin.as_bytes().strip_prefix(b"http://"));
        let key = uri.query().unwrap_or_default().split('&').find_map(|pair| pair.strip_prefix("key="));
        let cause = if !headers.contains_key(HOST) || !hosts.chain(named).all(is_own) {
            "this server answers only to its own address"
        } else if !origins.all(|origin| origin.is_some_and(is_own)) {
            "this server answers only its own page"
        } else if !key.is_some_and(|key| self.is_key(key)) {
            "the key is missing or wrong; open the whole address that `unknot edit` printed"
        } else {
            return Ok(());
        };
        Err(Refusal::new(StatusCode::FORBIDDEN, cause))
    }

    /// Compares every byte, so that the time taken does not tell how many were right.
    fn is_key(&self, key: &str) -> bool {
        let differences = key.bytes().zip(self.key.bytes()).fold(0, |all, (given, own)| all | (given ^ own));
        key.len() == self.key.len() && differences == 0
    }
}
