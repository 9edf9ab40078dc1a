//! A certificate authority for one test.

use rcgen::{BasicConstraints, CertificateParams, CertifiedIssuer, DnType, IsCa, KeyPair};
use tempfile::TempDir;

pub struct Authority {
    issuer: CertifiedIssuer<'static, KeyPair>,
    folder: TempDir,
    /// The path of its own certificate.
    pub certificate: String,
}

/// The paths of a certificate and its key.
pub struct Issued {
    pub certificate: String,
    pub key: String,
}

impl Authority {
    pub fn new() -> Self {
        let mut parameters = CertificateParams::default();
        parameters.is_ca = IsCa::Ca(BasicConstraints::Unconstrained);
        parameters.distinguished_name.push(DnType::CommonName, "test authority");
        let issuer =
            CertifiedIssuer::self_signed(parameters, KeyPair::generate().unwrap()).unwrap();
        let folder = TempDir::new().unwrap();
        let certificate = write(&folder, "authority.crt", issuer.pem());
        Self { issuer, folder, certificate }
    }

    /// A certificate for 127.0.0.1, which serves for a server or a client.
    pub fn issue(&self, name: &str) -> Issued {
        let mut parameters = CertificateParams::new(["127.0.0.1".to_owned()]).unwrap();
        parameters.distinguished_name.push(DnType::CommonName, name);
        let key = KeyPair::generate().unwrap();
        let certificate = parameters.signed_by(&key, &self.issuer).unwrap();
        Issued {
            certificate: write(&self.folder, &format!("{name}.crt"), certificate.pem()),
            key: write(&self.folder, &format!("{name}.key"), key.serialize_pem()),
        }
    }
}

fn write(folder: &TempDir, name: &str, pem: String) -> String {
    let path = folder.path().join(name);
    std::fs::write(&path, pem).unwrap();
    path.into_os_string().into_string().unwrap()
}
