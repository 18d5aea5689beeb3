export function productPath(productId: number): string {
  return `/office/products/${productId}`;
}
