/** Changes to an order before shipment. */
import { newCustomer } from '../support/customer.ts';
import { persist } from './timeouts.ts';

/** Asks for a change, and has the customer accept it. An outage can outlast its deadline, and then it is asked again. */
export async function amend({ story, client, cluster }, request: object) {
  const path = `/orders/${story.number}`;
  for (;;) {
    const { url, total, waitingAmendment } = await client.post(`${path}/amendments`, request);
    if (!waitingAmendment) return;
    await persist('the acceptance', async () => {
      const page = await newCustomer(cluster).visit(
        `${new URL(url).pathname}/amendments/${waitingAmendment.id}/acceptance`,
        {},
      );
      if (page.status >= 400) throw new Error(`status ${page.status}`);
      return page;
    });
    if ((await client.get(path)).total !== total) return;
  }
}
