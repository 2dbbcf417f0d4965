//! TLS, with the meanings that `sslmode` has for `psql`.

use std::fmt::Display;
use std::sync::Arc;

use rustls::client::danger::{HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier};
use rustls::client::{verify_server_cert_signed_by_trust_anchor, verify_server_name};
use rustls::crypto::{WebPkiSupportedAlgorithms, verify_tls12_signature, verify_tls13_signature};
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, PrivateKeyDer, ServerName, UnixTime};
use rustls::server::ParsedCertificate;
use rustls::{ClientConfig, DigitallySignedStruct, RootCertStore, SignatureScheme};
use tokio_postgres::config::SslMode;
use tokio_postgres_rustls::MakeRustlsConnect;

use crate::small_file;
use crate::store::{ServerUrl, StoreError, StoreErrorKind, StoreResult};

fn bad(message: String) -> StoreError {
    StoreError::new(StoreErrorKind::BadUrl, message)
}

fn unreadable(file: &str, error: impl Display) -> StoreError {
    bad(format!("cannot use {file} for TLS: {error}"))
}

fn read(file: &str) -> StoreResult<Vec<u8>> {
    small_file::read(file).map_err(|error| unreadable(file, error))
}

pub(super) fn of(url: &ServerUrl) -> StoreResult<(SslMode, MakeRustlsConnect)> {
    let authority = url.option("sslrootcert");
    let name = url.option("sslmode").unwrap_or(authority.map_or("prefer", |_| "verify-full"));
    let (mode, checks_issuer) = match name {
        "disable" => (SslMode::Disable, false),
        "allow" | "prefer" => (SslMode::Prefer, false),
        "require" => (SslMode::Require, authority.is_some()),
        "verify-ca" | "verify-full" => (SslMode::Require, true),
        _ => {
            return Err(bad(
                "sslmode takes disable, prefer, require, verify-ca or verify-full".into()
            ));
        }
    };
    #[allow(deprecated, reason = "the other provider takes minutes to build")]
    let provider = Arc::new(rustls::crypto::ring::default_provider());
    let verifier = Verifier {
        roots: checks_issuer.then(|| roots(authority)).transpose()?,
        checks_name: name == "verify-full",
        algorithms: provider.signature_verification_algorithms,
    };
    let builder = ClientConfig::builder_with_provider(provider)
        .with_safe_default_protocol_versions()
        .map_err(|error| bad(format!("cannot start TLS: {error}")))?
        .dangerous()
        .with_custom_certificate_verifier(Arc::new(verifier));
    let config = match (url.option("sslcert"), url.option("sslkey")) {
        (None, None) => builder.with_no_client_auth(),
        (Some(certificate), Some(file)) => {
            // The parser's own message could quote a line of the key.
            let key = PrivateKeyDer::from_pem_slice(&read(file)?)
                .map_err(|_| unreadable(file, "no private key could be read from it"))?;
            let config = builder.with_client_auth_cert(certificates(certificate)?, key);
            config.map_err(|error| unreadable(certificate, error))?
        }
        _ => return Err(bad("sslcert and sslkey go together".into())),
    };
    Ok((mode, MakeRustlsConnect::new(config)))
}

fn certificates(file: &str) -> StoreResult<Vec<CertificateDer<'static>>> {
    let all = CertificateDer::pem_slice_iter(&read(file)?).collect::<Result<Vec<_>, _>>();
    match all.map_err(|error| unreadable(file, error))? {
        all if all.is_empty() => Err(unreadable(file, "it holds no certificate")),
        all => Ok(all),
    }
}

/// The authorities in a file, or else those that the system trusts.
fn roots(file: Option<&str>) -> StoreResult<RootCertStore> {
    let mut roots = RootCertStore::empty();
    roots.add_parsable_certificates(match file {
        Some(file) => certificates(file)?,
        None => rustls_native_certs::load_native_certs().certs,
    });
    Ok(roots)
}

#[derive(Debug)]
struct Verifier {
    /// Without them any certificate will do, and TLS only keeps out those who listen.
    roots: Option<RootCertStore>,
    checks_name: bool,
    algorithms: WebPkiSupportedAlgorithms,
}

impl ServerCertVerifier for Verifier {
    fn verify_server_cert(
        &self,
        own: &CertificateDer<'_>,
        chain: &[CertificateDer<'_>],
        name: &ServerName<'_>,
        _ocsp: &[u8],
        now: UnixTime,
    ) -> Result<ServerCertVerified, rustls::Error> {
        if let Some(roots) = &self.roots {
            let own = ParsedCertificate::try_from(own)?;
            verify_server_cert_signed_by_trust_anchor(
                &own,
                roots,
                chain,
                now,
                self.algorithms.all,
            )?;
            if self.checks_name {
                verify_server_name(&own, name)?;
            }
        }
        Ok(ServerCertVerified::assertion())
    }

    fn verify_tls12_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, rustls::Error> {
        verify_tls12_signature(message, certificate, signature, &self.algorithms)
    }

    fn verify_tls13_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, rustls::Error> {
        verify_tls13_signature(message, certificate, signature, &self.algorithms)
    }

    fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
        self.algorithms.supported_schemes()
    }
}
