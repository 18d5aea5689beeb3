import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { packageFile } from '../../shop/foundation/package-files.ts';
import { readCompose } from './compose-file.ts';

// Docker is not run. It keeps an IPv6 visitor's address only if the container with the published port has IPv6 too.
test("the proxy's networks have IPv6, and it still reaches the shop by IPv4", () => {
  const { services, networks } = readCompose({
    SHOP_DOMAIN: 'shop.example',
    POSTGRES_PASSWORD: 'a',
    SHOP_DB_PASSWORD: 'b',
    TEMPORAL_DB_PASSWORD: 'c',
  });
  expect(services.proxy.networks.map((name) => networks[name]?.enable_ipv6)).toEqual(['true']);
  expect(readFileSync(packageFile('deploy/Caddyfile'), 'utf8')).toMatch(/dynamic a web 3000 \{[^}]*versions ipv4\n/);
});
