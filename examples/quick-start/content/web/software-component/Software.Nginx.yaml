id: Software.Nginx
name: Nginx
description: Installs and starts nginx
status: PUBLISHED
