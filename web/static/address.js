// Brings a country's own address fields as soon as it is chosen. Without this, a button asks for them.
for (const box of document.querySelectorAll('[data-address]')) {
  const select = box.querySelector('select');
  const button = box.querySelector('button');
  if (!button) continue;
  button.hidden = true;
  select.addEventListener('change', () =>
    showFields(select, `${box.dataset.address}-place`).catch(() => {
      button.hidden = false;
    }),
  );
}

async function showFields(select, id) {
  const { form, value: country } = select;
  const body = new URLSearchParams(new FormData(form));
  body.set('showCountry', 'true');
  const answer = await fetch(form.action, { method: 'POST', body });
  const fresh = new DOMParser().parseFromString(await answer.text(), 'text/html').getElementById(id);
  if (!fresh) throw new Error('The answer has no address fields');
  if (select.value !== country) return;

  // The shopper, or the browser's autofill, may have typed while the answer was on its way.
  const shown = document.getElementById(id);
  for (const input of fresh.querySelectorAll('input[type="text"]')) {
    const old = shown.querySelector(`input[name="${input.name}"]`);
    if (old) input.value = old.value;
  }
  const focused = shown.contains(document.activeElement) && document.activeElement.id;
  shown.replaceWith(fresh);
  if (focused) document.getElementById(focused)?.focus();
}
