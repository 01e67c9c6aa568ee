"""What the cloud vendors share: endpoints, dialling, reuse, HTTP and the driver."""
