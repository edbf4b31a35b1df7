//! Gives a new file the owner, permissions, ACL and extended attributes of the one that it replaces.

use std::fs::File;
use std::io;
use std::path::Path;

/// It does nothing if there is no file at `old`.
pub(super) fn copy(old: &Path, new: &File) -> io::Result<()> {
    let Ok(about) = old.metadata() else { return Ok(()) };
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};
        // Only root may give a file away; anyone may keep a group that they are in.
        let _ = fchown(new, Some(about.uid()), Some(about.gid()))
            .or_else(|_| fchown(new, None, Some(about.gid())));
        extended::copy(old, new)?;
    }
    new.set_permissions(about.permissions())
}

#[cfg(unix)]
mod extended {
    use super::*;
    use std::ffi::OsString;
    use xattr::FileExt;

    const ACL: &str = "system.posix_acl_access";
    /// These vouch for the old contents, or describe them.
    const NOT_COPIED: [&str; 4] =
        ["security.capability", "security.evm", "security.ima", crate::output::OWN_ATTRIBUTES];
    /// Setting these takes privileges, and the system's policy has labelled the new file already.
    const COPIED_IF_ALLOWED: [&str; 2] = ["security.", "trusted."];

    pub fn copy(old: &Path, new: &File) -> io::Result<()> {
        let mut names: Vec<OsString> = xattr::list(old).map(Iterator::collect).unwrap_or_default();
        // The folder's default ACL must not open the file to anyone whom the old one kept out.
        let _ = new.remove_xattr(ACL);
        // The ACL comes last, as it may take away our right to set the others.
        names.sort_by_key(|name| name == ACL);
        for name in names {
            let text = name.to_string_lossy();
            let is_among = |starts: &[&str]| starts.iter().any(|start| text.starts_with(start));
            if is_among(&NOT_COPIED) {
                continue;
            }
            let copied = xattr::get(old, &name)
                .and_then(|value| value.map_or(Ok(()), |value| new.set_xattr(&name, &value)));
            if let Err(error) = copied
                && !is_among(&COPIED_IF_ALLOWED)
            {
                return Err(io::Error::new(
                    error.kind(),
                    format!("cannot keep the attribute {text}: {error}"),
                ));
            }
        }
        Ok(())
    }
}
