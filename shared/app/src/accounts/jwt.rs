//! JSON Web Tokens, signed with HS256.
//!
//! `jsonwebtoken` is given ring's HMAC, which every function links already. Its own providers would
//! add RSA and three curves to each binary.

use jsonwebtoken::crypto::{CryptoProvider, JwtSigner, JwtVerifier, KeyUtils};
use jsonwebtoken::signature::{self, Signer, Verifier};
use jsonwebtoken::{Algorithm, DecodingKey, EncodingKey, Header, Validation};
use ring::hmac;
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::{Error, Result};

static RING: CryptoProvider = CryptoProvider {
    signer_factory: |_, key| Ok(Hs256::boxed(key.as_bytes())),
    verifier_factory: |_, key| Ok(Hs256::boxed(key.try_get_as_bytes()?)),
    key_utils: KeyUtils::new_unimplemented(),
};

struct Hs256(hmac::Key);

impl Hs256 {
    fn boxed(secret: &[u8]) -> Box<Self> {
        Box::new(Self(hmac::Key::new(hmac::HMAC_SHA256, secret)))
    }
}

impl Signer<Vec<u8>> for Hs256 {
    fn try_sign(&self, message: &[u8]) -> Result<Vec<u8>, signature::Error> {
        Ok(hmac::sign(&self.0, message).as_ref().to_vec())
    }
}

impl Verifier<Vec<u8>> for Hs256 {
    fn verify(&self, message: &[u8], mac: &Vec<u8>) -> Result<(), signature::Error> {
        hmac::verify(&self.0, message, mac).map_err(|_| signature::Error::new())
    }
}

impl JwtSigner for Hs256 {
    fn algorithm(&self) -> Algorithm {
        Algorithm::HS256
    }
}

impl JwtVerifier for Hs256 {
    fn algorithm(&self) -> Algorithm {
        Algorithm::HS256
    }
}

pub(crate) fn write(key_id: String, secret: &[u8], claims: &impl Serialize) -> Result<String> {
    RING.install_default().ok();
    let header = Header { kid: Some(key_id), ..Header::new(Algorithm::HS256) };
    let key = EncodingKey::from_secret(secret).map_err(Error::fault)?;
    jsonwebtoken::encode(&header, claims, &key).map_err(Error::fault)
}

/// What the token says of its key, before anything is verified.
pub(crate) fn key_id(token: &str) -> Option<String> {
    jsonwebtoken::decode_header(token).ok()?.kid
}

/// Expiry is left to the caller, who has the application's clock.
pub(crate) fn read<T: DeserializeOwned>(token: &str, secret: &[u8]) -> Option<T> {
    RING.install_default().ok();
    let mut validation = Validation::new(Algorithm::HS256);
    validation.validate_exp = false;
    Some(jsonwebtoken::decode(token, &DecodingKey::from_secret(secret).ok()?, &validation).ok()?.claims)
}
