// A scanner ends each number with Enter. Without this the page is saved and drawn again, to the same effect.
const fields = [...document.querySelectorAll('input[name^="number."]')];
for (const [i, field] of fields.entries()) {
  field.addEventListener('keydown', (event) => {
    const next = event.key === 'Enter' && fields.slice(i + 1).find(({ value }) => !value);
    if (!next) return;
    event.preventDefault();
    next.focus();
  });
}
