import { GenericContainer, Wait } from 'testcontainers';
import { onTestFinished, test } from 'vitest';
import { endToEnd } from '../e2e/scenario.js';
import { REPO, runCli } from '../support/cli.js';

test('the end-to-end scenario passes against the sandbox image', { timeout: 900_000 }, async () => {
  const image = await GenericContainer.fromDockerfile(REPO).withTarget('sandbox').build();
  const container = await image.withExposedPorts(8080).withWaitStrategy(Wait.forLogMessage('is listening')).start();
  onTestFinished(() => container.stop());
  const env = {
    VRA_URL: `http://${container.getHost()}:${container.getMappedPort(8080)}`,
    VRA_TENANT: 'acme',
    VRA_USERNAME: 'admin@example.com',
    VRA_PASSWORD: 'Sandb0x-Passw0rd',
  };
  await endToEnd((args) => runCli(args, { env }));
});
