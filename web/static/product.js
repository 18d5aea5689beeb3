// Keeps a product's picture, price and sold-out marks in step with the choice, by asking the server for that page.
// The form works without this, and always posts what is chosen.
const form = document.getElementById('purchase');
let pending;

form.addEventListener('change', async ({ target }) => {
  if (!isChoice(target.name)) return;
  const address = `?${new URLSearchParams([...new FormData(form)].filter(([name]) => isChoice(name)))}`;
  pending?.abort();
  pending = new AbortController();
  try {
    const response = await fetch(address, { signal: pending.signal });
    copyFrom(new DOMParser().parseFromString(await response.text(), 'text/html'));
    history.replaceState(null, '', address);
  } catch (error) {
    if (error.name !== 'AbortError') location.replace(address);
  }
});
disableIfSoldOut();

function isChoice(name) {
  return name === 'variantId' || name.startsWith('option.');
}

function copyFrom(page) {
  if (valuesIn(page) !== valuesIn(document)) throw new Error('The product has changed, or the page did not load');
  for (const shown of document.querySelectorAll('[data-follows-choice]')) {
    const fresh = page.getElementById(shown.id);
    shown.className = fresh.className;
    if (shown.innerHTML === fresh.innerHTML) continue;
    shown.replaceChildren(...fresh.childNodes);
    shown.scrollLeft = 0;
  }
  disableIfSoldOut();
}

function valuesIn(page) {
  return [...page.querySelectorAll('#purchase :is([type=radio], option)')].map(({ value }) => value).join('\n');
}

function disableIfSoldOut() {
  const button = document.getElementById('add');
  if (!button) return;
  button.disabled = document.querySelector('#availability.stock-out') !== null;
}
