//! A person's or a site's own record of the privacy that it has spent.
